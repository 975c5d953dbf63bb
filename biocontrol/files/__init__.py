"""Users' files in; exports and reports out."""
