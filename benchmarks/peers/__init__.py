"""gridclear, Egret and PyPSA, one after another on the same problems."""
