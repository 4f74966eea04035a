"""The network's physics: DC flows, with half of each line's loss drawn at either end."""
