"""The expected cost and service of a plan, over turnout and demand."""
