"use strict";
const part = (id) => document.getElementById(id);
const { stops, radius, extent, band } = JSON.parse(part("stops").textContent);

// The drawing has 100 units to R, and the membrane's outer edge stays at height 0.
const UNIT = 100;
const tallest = Math.max(...stops.map((stop) => 1 - stop.h.at(-1)));
const [edge, ceiling] = [UNIT * (extent + 0.1), UNIT * (tallest + 0.2)];
part("section").setAttribute("viewBox", `${-edge} ${-ceiling} ${2 * edge} ${ceiling + UNIT * 0.6}`);
part("scale").setAttribute("d", `M${-UNIT * extent},${UNIT * 0.35}h${UNIT}`);
part("scale-label").setAttribute("x", UNIT * (1.15 - extent));
part("scale-label").setAttribute("y", UNIT * 0.43);

const figures = (value) => Number(value.toPrecision(3)).toString();
part("scale-label").textContent = `${figures(radius)} nm`;

function draw() {
  const stop = stops[part("alpha").value];
  const { alpha, place, r, h } = stop;
  const point = (x, z) => `${UNIT * x},${UNIT * (h.at(-1) - z)}`;
  const side = (sign) => "M" + r.map((x, i) => point(sign * x, h[i])).join("L");
  const angles = Array.from({ length: 101 }, (_, i) => alpha * (i / 50 - 1));
  part("membrane").setAttribute("d", side(1) + side(-1));
  const shade = (sign) => "M" + band.map(([x, z]) => point(sign * x, z)).join("L") + "Z";
  part("band").setAttribute("d", band && stop.first ? shade(1) + shade(-1) : "");
  part("cap").setAttribute("d", "M" + angles.map((a) => point(Math.sin(a), Math.cos(a))).join("L"));
  Object.assign(part("marker").style, { left: `${place[0]}%`, bottom: `${place[1]}%` });

  const degrees = `${figures(stop.degrees)}°`;
  part("alpha").setAttribute("aria-valuetext", degrees);
  part("readout").textContent =
    `α = ${degrees}: ${figures(stop.percent)}% of the shell, ` +
    `${figures(stop.energy_kT)} kT in the membrane, and an opening ${figures(stop.opening_nm)} nm wide` +
    (stop.thin ? ", which is thinner than a bilayer." : ".");
}

part("alpha").addEventListener("input", draw);
draw();
