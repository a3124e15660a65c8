"""What the planners' questions give: one typed `Answer`, and the plain results of the API."""
