"""Mutex propagation: what two agents alone cannot do within their deadlines."""
