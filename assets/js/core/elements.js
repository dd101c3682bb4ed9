// A new element. Strings among `children` become text, never markup.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// For when the focused control is about to go: the keyboard carries on from a part that stays.
export function focusOn(part) {
  part.tabIndex = -1;
  part.focus({ preventScroll: true });
}
