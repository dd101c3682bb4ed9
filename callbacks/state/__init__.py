"""The state of the page as text fields: settings, links, scenarios and case counts."""
