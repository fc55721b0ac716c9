"""One adapter per MIP library, behind solver-neutral sparse rows."""
