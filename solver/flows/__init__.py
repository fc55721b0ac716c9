"""Multi-period multi-commodity network design, after Fragkos, Cordeau and Jans."""
