"""Models of textbook kinds, as bare equations."""

SIR = (
    "S' = mu - beta*S*I - mu*S; I' = beta*S*I - (gamma + mu)*I; R' = gamma*I - mu*R;"
    "mu = 0.1, beta = 0.1, gamma = 0.1"
)
UNNAMED = "S' = 10 - 0.002*S*I - 0.02*S; I' = 0.002*S*I - 0.12*I; S(0) = 499, I(0) = 1"
SEIR_IN_PEOPLE = (
    "S' = mu*N - b*S*I/N - mu*S; E' = b*S*I/N - (s + mu)*E; I' = s*E - (g + mu)*I;"
    "b = 0.3, s = 0.2, g = 0.1, mu = 0.01, N = 1e7; S(0) = N - 1, E(0) = 0, I(0) = 1"
    "; infected: E, I"
)
VIRUS = (
    "T' = 10 - 0.01*T - k*T*V; I' = k*T*V - 0.25*I; V' = 100*I - 2.5*V; k = 2e-5;"
    "T(0) = 1000, I(0) = 0, V(0) = 0.001; infected: I, V"
)
CLOSED_SIRS = (
    "S' = w*R - b*S*I/N; I' = b*S*I/N - g*I; R' = g*I - w*R; b = 0.3, g = 0.1, w = 0.01, N = 1e6;"
    "S(0) = 999999, I(0) = 1, R(0) = 0; infected: I"
)
CLOSED_SIR = (
    "S' = -b*S*I/N; I' = b*S*I/N - g*I; R' = g*I; b = 0.2, g = 0.1, N = 1e6;"
    "S(0) = N - I(0), I(0) = 1, R(0) = 0; infected: I"
)
TWO_STRAINS = (
    "S' = mu - b1*S*I1 - b2*S*I2 - mu*S; I1' = b1*S*I1 - (g + mu)*I1; I2' = b2*S*I2 - (g + mu)*I2;"
    "b1 = 0.3, b2 = 0.5, g = 0.1, mu = 0.01; S(0) = 0.9, I1(0) = 0.01, I2(0) = 0.01"
    "; infected: I1, I2"
)
BISTABLE = "I' = b*(1 + 5*I)*(1 - I)*I - I; b = 0.8; I(0) = 0.3"
LOGISTIC_HOSTS = (
    "S' = 0.1*S*(1 - S/K) - 1e-4*S*I; I' = 1e-4*S*I - 0.2*I; K = 1000; S(0) = 100, I(0) = 1"
    "; infected: I"
)
FIXED_IMMUNITY = (
    "I' = b*(1 - I - R)*I - I; R' = I - I(t - w); w = 10, b = 2; I(0) = 0.01, R(0) = 0;"
    "history I: 0; t_end = 300; infected: I"
)
ISOLATION = (
    "F = r*p*exp(-tau)*S*I; S' = I - r*S*I + F(t - tau - kappa); I' = r*S*I - I - F(t - tau);"
    "Q' = F(t - tau) - F(t - tau - kappa); r = 2.5, p = 0.5, tau = 0.5, kappa = 5;"
    "S(0) = 0.999, I(0) = 0.001, Q(0) = 0; history S: 1; history I: 0; infected: I"
)
FIXED_PERIOD_WITH_DEATHS = (
    "S' = mu - b*S*I - mu*S; I' = b*S*I - b*S(t - T)*I(t - T)*exp(-mu*T) - mu*I;"
    "b = 0.5, T = 4, mu = 0.01; infected: I"
)
INFECTIOUS_LATENCY = (
    "new = 0.3*S*(I + 0.5*E); out = exp(-5*mu)*new(t - 5); S' = mu - new - mu*S;"
    "E' = new - out - mu*E; I' = out - (0.25 + mu)*I; mu = 0.01; infected: E, I"
)
WEBER_FECHNER = (
    "new = 0.4*S*I/(1 + (log(0.02)/log(I(t - 5)))^2); S' = -new; I' = new - 0.2*I;"
    "S(0) = 1, I(0) = 0.001; infected: I"
)
HOST_AND_VECTOR = (
    "H' = a*V*(1 - H) - r*H; V' = c*H*(1 - V) - m*V; a = 0.5, c = 0.3, r = 0.1, m = 0.2"
    "; infected: H, V"
)
