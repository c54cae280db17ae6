"""What all else stands on: the extension module, checks of input, results, threads and memory."""
