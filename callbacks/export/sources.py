"""The sources of the methods. A test holds them to docs/references.md, word for word."""

TSITOURAS = (
    "Ch. Tsitouras (2011). Runge–Kutta pairs of order 5(4) satisfying only the first column "
    "simplifying assumption. Computers & Mathematics with Applications 62(2), 770–775. "
    "doi:10.1016/j.camwa.2011.06.002"
)
HAIRER = (
    "E. Hairer and G. Wanner (1996). Solving Ordinary Differential Equations II: Stiff and "
    "Differential-Algebraic Problems. Springer. Section IV.8"
)
BELLEN = (
    "A. Bellen and M. Zennaro (2003). Numerical Methods for Delay Differential Equations. Oxford "
    "University Press. doi:10.1093/acprof:oso/9780198506546.001.0001"
)
FILIPPOV = (
    "A. F. Filippov (1988). Differential Equations with Discontinuous Righthand Sides. Kluwer. "
    "doi:10.1007/978-94-015-7793-9"
)
HURTADO = (
    "P. J. Hurtado and A. S. Kirosingh (2019). Generalizations of the 'Linear Chain Trick': "
    "incorporating more flexible dwell time distributions into mean field ODE models. Journal of "
    "Mathematical Biology 79, 1831–1883. doi:10.1007/s00285-019-01412-w"
)
VAN_DEN_DRIESSCHE = (
    "P. van den Driessche and J. Watmough (2002). Reproduction numbers and sub-threshold endemic "
    "equilibria for compartmental models of disease transmission. Mathematical Biosciences 180, "
    "29–48. doi:10.1016/S0025-5564(02)00108-6"
)
WANG_ZHAO = (
    "W. Wang and X.-Q. Zhao (2008). Threshold dynamics for compartmental epidemic models in "
    "periodic environments. Journal of Dynamics and Differential Equations 20, 699–717. "
    "doi:10.1007/s10884-008-9111-8"
)
DELVES = (
    "L. M. Delves and J. N. Lyness (1967). A numerical method for locating the zeros of an "
    "analytic function. Mathematics of Computation 21(100), 543–560. "
    "doi:10.1090/S0025-5718-1967-0228165-4"
)
GU = (
    "K. Gu, S.-I. Niculescu and J. Chen (2005). On stability crossing curves for general systems "
    "with two delays. Journal of Mathematical Analysis and Applications 311, 231–253. "
    "doi:10.1016/j.jmaa.2005.02.034"
)
BRENT = (
    "R. P. Brent (1973). Algorithms for Minimization Without Derivatives. Prentice-Hall. Chapters"
    " 3 and 4"
)
ENGELBORGHS_COLLOCATION = (
    "K. Engelborghs, T. Luzyanina, K. J. in 't Hout and D. Roose. Collocation methods for the "
    "computation of periodic solutions of delay differential equations. SIAM Journal on "
    "Scientific Computing 22(5), 1593–1609. doi:10.1137/S1064827599363381"
)
ENGELBORGHS_BIFTOOL = (
    "K. Engelborghs, T. Luzyanina and D. Roose (2002). Numerical bifurcation analysis of delay "
    "differential equations using DDE-BIFTOOL. ACM Transactions on Mathematical Software 28, 1–21"
)
KELLER = (
    "H. B. Keller (1977). Numerical solution of bifurcation and nonlinear eigenvalue problems. In"
    " P. H. Rabinowitz (editor), Applications of Bifurcation Theory, 359–384. Academic Press"
)
KUZNETSOV = (
    "Yu. A. Kuznetsov (2004). Elements of Applied Bifurcation Theory, third edition. Springer"
)
SIEBER = (
    "J. Sieber, K. Engelborghs, T. Luzyanina, G. Samaey and D. Roose (2014). DDE-BIFTOOL Manual: "
    "Bifurcation analysis of delay differential equations. arXiv:1406.7144"
)
SOBOL = (
    "I. M. Sobol (2001). Global sensitivity indices for nonlinear mathematical models and their "
    "Monte Carlo estimates. Mathematics and Computers in Simulation 55(1–3), 271–280. "
    "doi:10.1016/S0378-4754(00)00270-6"
)
SALTELLI = (
    "A. Saltelli, P. Annoni, I. Azzini, F. Campolongo, M. Ratto and S. Tarantola (2010). Variance"
    " based sensitivity analysis of model output. Design and estimator for the total sensitivity "
    "index. Computer Physics Communications 181(2), 259–270. doi:10.1016/j.cpc.2009.09.018"
)
JANSEN = (
    "M. J. W. Jansen (1999). Analysis of variance designs for model output. Computer Physics "
    "Communications 117(1–2), 35–43. doi:10.1016/S0010-4655(98)00154-4"
)
BRANCH = (
    "M. A. Branch, T. F. Coleman and Y. Li (1999). A subspace, interior, and conjugate gradient "
    "method for large-scale bound-constrained minimization problems. SIAM Journal on Scientific "
    "Computing 21(1), 1–23"
)
MCKAY = (
    "McKay and others (1979). A comparison of three methods for selecting values of input "
    "variables in the analysis of output from a computer code. Technometrics"
)
RAUE = (
    "A. Raue, C. Kreutz, T. Maiwald, J. Bachmann, M. Schilling, U. Klingmüller and J. Timmer "
    "(2009). Structural and practical identifiability analysis of partially observed dynamical "
    "models by exploiting the profile likelihood. Bioinformatics 25(15), 1923–1929. "
    "doi:10.1093/bioinformatics/btp358"
)
AKAIKE = (
    "H. Akaike (1974). A new look at the statistical model identification. IEEE Transactions on "
    "Automatic Control 19(6), 716–723. doi:10.1109/TAC.1974.1100705"
)
