"""What any solved membrane is: its profile, and closed forms for it."""

import lazy_loader

__getattr__, _, _ = lazy_loader.attach(__name__, ["closed_forms"])
