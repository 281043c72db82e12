"""What `bypass` is made of: the searches for one route, and the records that spare them."""
