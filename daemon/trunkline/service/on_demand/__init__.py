"""On-demand requests in the daemon, and the direct LSPs and lightpaths that carry them."""
