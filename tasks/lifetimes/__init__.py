"""Any table of lifetimes, read and summarised for `krplan fit`."""
