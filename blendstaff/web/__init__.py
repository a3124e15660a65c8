"""The local page. It calls the planners' functions, and computes nothing itself."""
