"""From points in any pose to a bud that lies near them, with no guess."""
