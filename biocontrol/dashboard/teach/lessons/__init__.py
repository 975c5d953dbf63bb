"""Short hands-on lessons, run by the real engine. All but the paper's method use small made-up examples."""

from biocontrol.dashboard.teach.lessons.algorithms import greedy_fails, the_papers_method
from biocontrol.dashboard.teach.lessons.cascades import many_futures, overlap, two_cascades

LESSONS = {
    "1. Two cascades": two_cascades,
    "2. Diminishing returns": overlap,
    "3. Why greedy can fail": greedy_fails,
    "4. The paper's method": the_papers_method,
    "5. Many futures": many_futures,
}
