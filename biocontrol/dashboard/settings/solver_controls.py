"""The choice of solver, the two sliders of the paper's method, and a small chart of what lambda does."""

import streamlit as st

from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.solving import start_solving
from biocontrol.dashboard.widgets import charts
from biocontrol.dashboard.widgets.controls import bound
from biocontrol.dashboard.widgets.text import SOLVER_NAMES
from biocontrol.dashboard.workspace import workspace
from biocontrol.planning.comparisons import SLOW_SOLVERS, lambda_curve
from biocontrol.planning.plans import Plan
from biocontrol.scenarios.scenario import about

_BETAS = (0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0)
_LAMBDAS = (1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 11.0, 14.0, 18.0, 23.0, 30.0, 45.0, 70.0, 116.0)


def use_solver(name: str) -> None:
    """Change the solver, and make a plan with it at once unless it is a slow one."""
    workspace().change(solver={"name": name})
    if name not in SLOW_SOLVERS:
        start_solving()


def solver_controls() -> None:
    """Show the choice of solver and, under it, the sliders of the paper's method while that is in use."""
    solver = workspace().scenario.solver
    bound(
        st.selectbox,
        "Solver",
        "solver.name",
        solver.name,
        use_solver,
        options=list(SOLVER_NAMES),
        format_func=lambda name: f"Solver: {SOLVER_NAMES[name]}",
        label_visibility="collapsed",
        help="The method that chooses the sites. The paper's picks too many, then thins them at random.",
    )
    if solver.name == "width":
        with st.container(key="paper-method"):
            _sliders()


def _sliders() -> None:
    solver = workspace().scenario.solver
    bound(
        st.select_slider,
        "Beta (β): how far to overfill",
        "solver.beta",
        solver.beta,
        lambda new: workspace().change(solver={"beta": new}),
        options=sorted({*_BETAS, solver.beta}),
        format_func="{:g}".format,
        help=about("solver.beta").help,
    )
    described = about("solver.lambda")
    bound(
        st.select_slider,
        "Lambda (λ): keep one pick in",
        "solver.lambda",
        solver.lambda_ or 0.0,
        lambda new: workspace().change(solver={"lambda": new or None}),
        options=sorted({0.0, *_LAMBDAS, solver.lambda_ or 0.0}),
        format_func=lambda value: f"{value:g}" if value else "Try many",
        help=described.help,
    )


def lambda_chart(plan: Plan) -> None:
    """Chart the releases that each λ leaves. It is for a plan by the paper's method, whose picks are worked out."""
    curve = remembered(lambda_curve, plan.scenario.replace(solver={"lambda": None}), _LAMBDAS)
    chart = charts.figure(height=150)
    points = {"mode": "lines+markers", "hovertemplate": "λ = %{x}: %{y} releases<extra></extra>"}
    charts.line(chart, "", list(curve), list(curve.values()), charts.BLUE, **points)
    chart.add_vline(plan.lambda_, line_dash="dot", line_color=charts.GREY)
    chart.update_xaxes(type="log", tickvals=[1, 3, 10, 30, 100], tickprefix="λ ")
    clear = "rgba(0,0,0,0)"
    chart.update_layout(margin={"l": 0, "r": 0, "t": 30, "b": 0}, paper_bgcolor=clear, plot_bgcolor=clear)
    charts.show(
        chart.update_layout(title={"text": "Releases that each λ leaves", "font_size": 13}), "Releases against λ"
    )
