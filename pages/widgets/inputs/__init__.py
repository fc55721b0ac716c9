"""The forms for layers and assumptions."""
