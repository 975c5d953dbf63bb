"""The parts of the page Room, and what a room adds to Challenge, Plan and Compare."""
