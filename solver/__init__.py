"""Mathematics only: arrays in, result out."""
