"""What a run or a comparison leaves behind: its bag, its files and its page."""
