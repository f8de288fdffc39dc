"""Write an exact certificate for one solved game: `python -m pipeline.certify NAME`."""

import sys

from blotto_lab.certificates.writing import certify
from blotto_lab.io.results import load_result


def main(name: str) -> None:
    certified = certify(load_result(f"results/{name}.json"), f"certificates/{name}.json")
    print(certified)
    if certified.contradicts:
        sys.exit(f"the certificate refutes results/{name}.json")


if __name__ == "__main__":
    main(*sys.argv[1:])
