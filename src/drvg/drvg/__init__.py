"""Drive a robot of any polygonal shape to a goal pose through space it has never seen."""
