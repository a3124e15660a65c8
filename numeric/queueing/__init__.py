"""One queue in its steady state, at any real number of servers."""
