"""One period and no limits: the prize-collecting Steiner tree of Ljubić et al. (2006)."""
