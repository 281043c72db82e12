"""What two agents alone can do within their deadlines."""
