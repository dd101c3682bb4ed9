"""Drawing boxes and labelled arrows as SVG. ../compartment_diagram.py says what to draw."""
