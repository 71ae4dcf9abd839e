"""What ns-3's test.py runs. It looks for this file here and nowhere else."""

# Each is a command, whether to run it, and whether to run it under valgrind.
cpp_examples = [
    ("wsn-custom-policy", "True", "False"),
    ("wsn-energy", "True", "True"),
    ("wsn-from-file", "True", "True"),
    ("wsn-lr-wpan", "True", "False"),
    ("wsn-minimal", "True", "True"),
    ("wsn-sockets", "True", "True"),
    ("wsn-wifi-aodv", "True", "True"),
]
