"""Ready scenarios, each in a folder with its layers."""
