"""Writing the certificates that `blotto_check.py` reads. docs/certificates.md states their format.

| Files | Job |
| --- | --- |
| `numbers`, `statement` | The game, in exact numbers |
| `unrolled`, `flows`, `policies` | The strategies, with exact flows and weights |
| `reasons`, `costs`, `trees`, `tables` | Choosing and finding the reason for each bound |
| `clock`, `writing` | The time limit; and the whole file, which the checker then judges |

Nothing here needs trust. A mistake gives a wider interval, a refusal, or a proof about a game that
the checker prints and that is not yours.
"""
