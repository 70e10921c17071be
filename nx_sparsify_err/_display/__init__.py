"""Tables, HTML and plots, made from the plain dicts that results turn into."""
