// MathJax's settings, for the book and the slides. This runs before MathJax does.
(() => {
  const isDeck = Boolean(document.getElementById("stage"));

  // content.css shrinks a formula that is wider than its column, and needs its width in ems for that.
  function measureFormulas() {
    for (const formula of document.querySelectorAll("article mjx-container[display]:not([style*='--ems'])")) {
      const width = formula.firstElementChild.getBoundingClientRect().width;
      const em = parseFloat(getComputedStyle(formula.parentElement).fontSize);
      if (width) formula.style.setProperty("--ems", width / em);
    }
  }

  window.MathJax = {
    tex: { inlineMath: isDeck ? [["$", "$"]] : [["\\(", "\\)"]] },
    chtml: { matchFontHeight: false, scale: isDeck ? 1.1 : 1 },
    // The menu would load parts of MathJax that the site does not carry.
    options: { enableMenu: false, processHtmlClass: "math|output_area" },
    startup: {
      async pageReady() {
        await MathJax.startup.defaultPageReady();
        await document.fonts.ready;
        measureFormulas();
        window.voila_finish?.(); // deck.js fits the slides
        document.documentElement.dataset.maths = "set";
      },
    },
  };
  document.addEventListener("toggle", measureFormulas, true);
})();
