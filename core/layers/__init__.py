"""From files to clean tables of towns, lines and sources, with findings."""
