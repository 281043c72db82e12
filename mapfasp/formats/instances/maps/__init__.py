"""Maps that other software keeps: Open-RMF, Nav2, ROS, GraphML, networkx and NumPy."""
