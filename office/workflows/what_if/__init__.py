"""What-ifs: trying files on a span without loading them."""
