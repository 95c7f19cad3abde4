"""Where the sensing goals come from, on each kind of map."""
