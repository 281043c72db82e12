"""Incumbents: legal plans, found fast and improved. Start reading at `incumbents`.

Each plan is validated, so most of this need not be trusted. The exceptions are the verdicts of
`joint`, and the first lower bound, which is that of the assignment of goals.
"""
