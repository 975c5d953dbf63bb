"""Each layer of the grid as colour or height, the pest's outlook, the weak spots of the record, and the graph."""

import streamlit as st

from biocontrol import landscape
from biocontrol.dashboard import frame
from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.settings.sidebar import pest_controls
from biocontrol.dashboard.widgets.map_view import layer_map
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import explaining
from biocontrol.maps import Layer, evidence, graph, layers
from biocontrol.outcomes.figures import rounded
from biocontrol.outcomes.opening import PRESET
from biocontrol.territories import territory_of

work = frame.begin("Landscape")
provenance, scenario = landscape.provenance(), work.on(PRESET)
time = scenario.time
names = {column: provenance[column]["label"] for column in layers.COLUMNS}
outlooks = {"chance": "Chance of the pest by a year", "arrival": "Likely year of arrival"}
checks = {"recency": "How recent the record is", "errors": "Where the forecast was wrong"}
first = {"hemlock_acres": "", "first_detection": ""} | outlooks | checks
names = first | {"winter_c": "", "winters": "A single winter"} | names


def layer_named(name: str, year: int, winter: int) -> Layer:
    if name == "chance":
        return remembered(layers.chance_layer, scenario, year)
    if name == "arrival":
        return remembered(layers.arrival_layer, scenario)
    if name in checks:
        return remembered(evidence.recency_layer if name == "recency" else evidence.error_layer)
    if name == "winters":
        return remembered(layers.winter_layer, winter)
    return remembered(layers.column_layer, name, scenario.units)


def choose_patch(patch: int | None) -> None:
    st.session_state["chosen patch"] = patch


left, right = st.columns([2, 5], gap="medium")
with left, explaining():
    st.title("The landscape")
    shown = st.selectbox(
        "Colour",
        list(names),
        format_func=names.__getitem__,
        key="layer",
        persist_state="session",
        help="Point at a patch for its value.",
    )
    tall = st.selectbox(
        "Height",
        [*names, ""],
        format_func=lambda name: names.get(name, "None"),
        key="height layer",
        persist_state="session",
        help="The greater a patch's value, the taller it stands.",
    )
    year, winters = time.releases[0], landscape.load().winter_years.tolist()
    winter = winters[-1]
    if "chance" in (shown, tall):
        year = st.select_slider("By the year", time.years, year, help="Without any release.")
    if "winters" in (shown, tall):
        winter = st.select_slider("Winter ending in", winters, winter, help="Cold winters kill the pest.")
    height, patch = layer_named(tall, year, winter) if tall else None, st.session_state.get("chosen patch")
    layer = remembered(graph.in_relief, layer_named(shown, year, winter), height, patch)

    if patch is None:
        st.caption("Click a patch for its figures, and for its edges in the paper's graph.")
    else:
        with st.container(border=True, key="patch"):
            with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
                st.markdown(f"**{plain(layer.shapes.captions[patch][0])}**")
                st.button("Close", type="tertiary", on_click=choose_patch, args=(None,), help="Back to the range.")
            st.markdown("  \n".join(map(plain, graph.figures(patch, layer, scenario.units))))
            st.caption(plain(remembered(graph.explanation)))

    if shown in outlooks:
        if scenario.kind == work.scenario.kind:
            pest_controls()
        st.write(plain(layer.description))
        note = territory_of(scenario).words.record_note
        st.caption(plain(f"Simulated under your settings, not observed. {note} Evidence shows how far to trust it."))
    elif shown in checks:
        st.write(plain(layer.description))
    elif shown == "winters":
        st.markdown("**Source.** NOAA climate divisions; Environment and Climate Change Canada.")
        st.markdown("**Method.** The patch's normal winter, plus that year's departure from normal in its area.")
    else:
        for heading in ("source", "method", "caveat"):
            if provenance[shown][heading]:
                st.markdown(f"**{heading.capitalize()}.** {plain(provenance[shown][heading])}")
    if shown == "hemlock_acres":
        total = rounded(landscape.load().patches["hemlock_acres"].sum() * scenario.units.per_acre)
        st.markdown(f"**In all.** {total} {scenario.units.area}.")
    with st.expander("Credits"):
        for credit in landscape.credits():
            st.caption(plain(credit))
    with right:
        layer_map(layer, key="landscape", height=900, on_click=choose_patch, raised=True)
