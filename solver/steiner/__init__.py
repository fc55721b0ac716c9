"""The multi-period prize-collecting Steiner tree problem with budgets (MPCSTB)."""
