"""Give an arm rules in writing. It keeps them wherever the objects stand."""

from dircorr_ros import Lesson, load_scenario

RULES = [{"tilt": 0.1}, {"away_from": "vase", "distance": 0.2}]  # in rad and m

for place in ([0.72, 0.36, 0.125], [0.62, 0.0, 0.125]):
    vase = {"cylinder": {"center": place, "radius": 0.045, "height": 0.25}}
    scenario = load_scenario("cup", {"rules": RULES, "objects": {"vase": vase}})
    plan = Lesson(scenario).plan()
    print(f"With the vase at {place}, the plan {plan.verdict}.")
    print(f"Halfway, the cup is at {plan.path[plan.steps // 2].round(2)} m.")
