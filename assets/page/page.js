"use strict";

function showOnly(elements, index) {
  elements.forEach((element, place) => { element.hidden = place !== index; });
}

for (const wipe of document.querySelectorAll(".wipe")) {
  const slider = wipe.querySelector("input");
  slider.addEventListener("input", () => {
    wipe.querySelector(".over").style.clipPath = `inset(0 ${100 - slider.value}% 0 0)`;
  });
}

for (const replay of document.querySelectorAll(".replay")) {
  const slider = replay.querySelector("input");
  const follow = () => showOnly(replay.querySelectorAll("img"), Number(slider.value));
  slider.addEventListener("input", follow);
  follow();
}

const slides = document.querySelectorAll(".slide");
let current = 0;

function turn(steps) {
  current = Math.min(Math.max(current + steps, 0), slides.length - 1);
  showOnly(slides, current);
  document.getElementById("count").textContent = `${current + 1} of ${slides.length}`;
}

if (slides.length > 1) {
  document.getElementById("back").addEventListener("click", () => turn(-1));
  document.getElementById("on").addEventListener("click", () => turn(1));
  document.addEventListener("keydown", (event) => {
    const steps = { PageUp: -1, PageDown: 1 }[event.key];
    if (steps) {
      event.preventDefault();
      turn(steps);
    }
  });
  turn(0);
}
