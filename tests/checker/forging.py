"""Certificates of the rules `cells` and `sheet`, written by hand in the variables x, y, z, w."""

import sympy

NAMES = sympy.symbols("x y z w")


def poly(text):
    """The certificate's form of a polynomial; one that has it already is left as it is."""
    if isinstance(text, dict):
        return text
    terms = sympy.Poly(sympy.sympify(text), *NAMES).terms()
    return {
        "*".join(f"x{i}^{k}".removesuffix("^1") for i, k in enumerate(m) if k) or "1": str(c)
        for m, c in terms
        if c
    }


def comparison(p, relation):
    return {"function": {"polynomial": poly(p)}, "relation": relation}


def certificate(count, conditions, claim, proof, objective="0", task="minimize", **more):
    problem = {
        "task": task,
        "variables": [f"v{i}" for i in range(count)],
        "objective": {"polynomial": poly(objective)},
        "constraints": [c if isinstance(c, dict) else comparison(*c) for c in conditions],
        **more,
    }
    head = {"format": "symopt-certificate", "version": 2}
    return {**head, "problem": problem, "claim": claim, "proof": proof}


def cells(count, conditions, tree, clauses=0, spare=0):
    return {
        "rule": "cells",
        "variables": count,
        "spare": spare,
        "conditions": list(range(conditions)),
        "clauses": list(range(clauses)),
        "tree": tree,
    }


def infeasible(count, conditions, tree, spare=0):
    clauses = sum(isinstance(c, dict) for c in conditions)
    proof = {"refutation": cells(count, len(conditions) - clauses, tree, clauses, spare)}
    return certificate(count, conditions, {"kind": "infeasible"}, proof)


def leaf(order, inequalities=(), main=(), equations=()):
    parts = {"main": main, "equations": equations, "inequalities": inequalities, "order": order}
    return {name: list(part) for name, part in parts.items()}


def zeros(*cases, otherwise):
    return {"zeros": [[poly(p), case] for p, case in cases], "otherwise": otherwise}


def sheet(order, sample, signed=(), main=(), equations=(), branch=0, bits=64):
    return {
        "rule": "sheet",
        "main": list(main),
        "equations": [poly(p) for p in equations],
        "signed": [poly(p) for p in signed],
        "order": list(order),
        "sample": [str(x) for x in sample],
        "branch": branch,
        "bits": bits,
    }
