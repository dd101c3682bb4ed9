"""Colours for figures. The page's own are in assets/page.css."""

from typing import NamedTuple

from epilag.equations import Model
from epilag.plotting._series import series_names


class Palette(NamedTuple):
    """The series' colours are Okabe and Ito's, which colour-blind readers can tell apart."""

    card: str
    text: str
    muted: str
    grid: str
    stable: str
    unstable: str
    stable_fill: str
    disease_free_fill: str
    unstable_fills: tuple[str, ...]
    runaway_fill: str
    empty_fill: str
    fading: str
    growing: str
    infected: tuple[str, ...]
    others: tuple[str, ...]


LIGHT = Palette(
    card="#ffffff",
    text="#1c2530",
    muted="#5a6675",
    grid="#e9edf1",
    stable="#0b7565",
    unstable="#b84a00",
    stable_fill="#c3e8df",
    disease_free_fill="#d7e6f7",
    unstable_fills=("#fff3e6", "#fde6cf", "#fad8b8", "#f6caa2"),
    runaway_fill="#f3dfec",
    empty_fill="#eceff2",
    fading="#45b5a0",
    growing="#f5a25d",
    infected=("#d55e00", "#b5548b"),
    others=("#0072b2", "#00906a", "#b57f00", "#3d9bd1", "#6b7280"),
)
DARK = Palette(
    card="#1a212b",
    text="#e6ebf1",
    muted="#9ba8b8",
    grid="#2a3441",
    stable="#5fd4bd",
    unstable="#ffa35c",
    stable_fill="#17504a",
    disease_free_fill="#203c5c",
    unstable_fills=("#2e2826", "#3d2f26", "#4c3626", "#5b3d26"),
    runaway_fill="#432a3e",
    empty_fill="#252c36",
    fading="#178573",
    growing="#93501c",
    infected=("#ff8a3d", "#e39ac3"),
    others=("#56b4e9", "#35c9a0", "#f0c24b", "#a5b4fc", "#b6bfcc"),
)


def palette(dark: bool) -> Palette:
    return DARK if dark else LIGHT


def series_colours(model: Model, colours: Palette) -> dict[str, str]:
    """One colour for each state and output. The warm ones go to the infected."""
    names = series_names(model)
    infected = min(len(model.description.infection), len(colours.infected))
    return {
        name: colours.infected[index]
        if index < infected
        else colours.others[(index - infected) % len(colours.others)]
        for index, name in enumerate(names)
    }


def tint(colour: str) -> str:
    """A series' colour, for a band that lies behind it."""
    return f"rgba({','.join(map(str, bytes.fromhex(colour[1:])))},0.25)"
