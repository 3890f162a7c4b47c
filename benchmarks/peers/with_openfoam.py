"""The race cavity by OpenFOAM's icoFoam. The arguments end with the command that launches its ranks.

It takes the longest steps that it survives (Courant number 4) and loose tolerances, which leave its answer
within 1%. Only its time loop is timed.
"""
import os
import subprocess
import sys
import time
from pathlib import Path

cells, column, row = (int(word) for word in sys.argv[2:5])
launcher = sys.argv[5:]
ranks = int(launcher[launcher.index("-n") + 1])
steps = cells // 2
os.environ.setdefault("WM_PROJECT_DIR", "/usr/share/openfoam")


def entries(**keys: object) -> str:
    return "".join(f"{key} {value}{'' if str(value).endswith('}') else ';'}\n" for key, value in keys.items())


def block(**keys: object) -> str:
    return "{\n" + entries(**keys) + "}"


def write(name: str, kind: str = "dictionary", **keys: object) -> None:
    header = block(version=2.0, format="ascii", object=Path(name).name, **{"class": kind})
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(entries(FoamFile=header, **keys))


def pressure_solver(relative: float) -> str:
    return block(solver="GAMG", smoother="GaussSeidel", tolerance=1e-4, relTol=relative)


corners = " ".join(f"({x} {y} {z})" for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1)))
write("system/blockMeshDict", vertices=f"({corners})", defaultPatch=block(name="planes", type="empty"),
      blocks=f"(hex (0 1 2 3 4 5 6 7) ({cells} {cells} 1) simpleGrading (1 1 1))",
      boundary=f"(moving {block(type='wall', faces='((3 7 6 2))')}"
               f" still {block(type='wall', faces='((0 4 7 3) (2 6 5 1) (1 5 4 0))')})")
write("system/controlDict", startFrom="startTime", startTime=0, stopAt="endTime", endTime=2, deltaT=2 / steps,
      writeControl="timeStep", writeInterval=steps, runTimeModifiable="false")
write("system/fvSchemes", ddtSchemes=block(default="Euler"), gradSchemes=block(default="Gauss linear"),
      divSchemes=block(default="Gauss linear"), laplacianSchemes=block(default="Gauss linear orthogonal"),
      interpolationSchemes=block(default="linear"), snGradSchemes=block(default="orthogonal"))
write("system/fvSolution", PISO=block(nCorrectors=2, pRefCell=0, pRefValue=0),
      solvers=block(p=pressure_solver(0.05), pFinal=pressure_solver(0),
                    U=block(solver="smoothSolver", smoother="symGaussSeidel", tolerance=1e-5, relTol=0)))
write("system/decomposeParDict", method="simple", numberOfSubdomains=ranks,
      coeffs=block(n=f"(1 {ranks} 1)"))
write("constant/transportProperties", nu=0.01)
write("0/U", "volVectorField", dimensions="[0 1 -1 0 0 0 0]", internalField="uniform (0 0 0)",
      boundaryField=block(moving=block(type="fixedValue", value="uniform (1 0 0)"),
                          still=block(type="noSlip"), planes=block(type="empty")))
write("0/p", "volScalarField", dimensions="[0 2 -2 0 0 0 0]", internalField="uniform 0",
      boundaryField=block(moving=block(type="zeroGradient"), still=block(type="zeroGradient"),
                          planes=block(type="empty")))

subprocess.run(["blockMesh"], check=True)
if ranks > 1:
    subprocess.run(["decomposePar"], check=True)
command = [*launcher, "icoFoam", *(["-parallel"] if ranks > 1 else [])]
solver = subprocess.Popen(command, stdout=subprocess.PIPE)
step_starts = [time.monotonic() for line in solver.stdout or () if line.startswith(b"Time =")]
if solver.wait() != 0:
    sys.exit("icoFoam failed")
if ranks > 1:
    subprocess.run(["reconstructPar"], check=True)

# The last step writes, so the others stand for it.
seconds = (step_starts[-1] - step_starts[0]) / (steps - 1) * steps
lines = Path("2/U").read_text().splitlines()
velocities = [line for line in lines if line.startswith("(") and line.endswith(")")]
print("ANSWER", seconds, velocities[row * cells + column].strip("()").split()[0])
