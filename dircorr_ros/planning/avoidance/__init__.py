"""Planning round objects: what is near, the cost of contacts, and the search for a way."""
