"""The formats that hold shapes."""
