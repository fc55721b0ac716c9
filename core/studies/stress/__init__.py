"""The study of how bad it can get, and what is safe to start now."""
