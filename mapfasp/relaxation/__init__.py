"""The reasoning about many agents that `sat`, `clingo` and `cpsat` share.

They solve a relaxation, in which an agent may pay to hinder nobody, and tighten it until its
optimum is a plan. Start reading at `driver`. Lower bounds rest on all of this but `bypass`.
"""
