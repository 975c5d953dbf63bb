"""Rooms, in which a class or a meeting sends named plans to one screen."""
