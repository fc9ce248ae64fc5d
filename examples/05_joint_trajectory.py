"""Turn an arm's plan into the ROS message that controllers and MoveIt take. Nothing is sent."""

from dircorr_ros import load_taught

plan = load_taught("cup").plan(target=[0.5, 0.3, 0.3])  # a place for the hand, in m
print(f"The plan {plan.verdict}.")

message = plan.to_joint_trajectory()
print(f"Its message has {len(message.points)} points, and ends with these joint positions:")
for name, position in zip(message.joint_names, message.points[-1].positions, strict=True):
    print(f"  {name}: {position:.3f} rad")
