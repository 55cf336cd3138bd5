"""A child that is forked while other threads read files."""

import subprocess
import sys

SCRIPT = """
import os, signal, sys, threading
import numpy as np, scipy.io
import qroof

rho = np.eye(4) / 4
files = [sys.argv[1] + "/rho." + kind for kind in ("mat", "npz", "txt")]
scipy.io.savemat(files[0], {"rho": rho})
np.savez(files[1], rho=rho, **{f"note{i}": i for i in range(50)})
np.savetxt(files[2], rho)

def load_for_ever(file):
    while not done:
        qroof.load(file)

done = False
threads = [threading.Thread(target=load_for_ever, args=[file]) for file in files]
for thread in threads:
    thread.start()
hung = 0
for _ in range(40):
    if (child := os.fork()) == 0:
        signal.alarm(30)
        os._exit(0 if all((qroof.load(file) == rho).all() for file in files) else 1)
    if hung := os.waitpid(child, 0)[1]:
        break
done = True
sys.exit(f"a child ended with the status {hung}" if hung else 0)
"""


def test_the_child_can_read_too(tmp_path):
    subprocess.run([sys.executable, "-c", SCRIPT, tmp_path], check=True)
