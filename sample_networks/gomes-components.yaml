# A components file, with no network: three components and their modes, for `netrel states`.
# Gomes, Craveirinha and Martins (2002), Table C.1; also Rauzy's Table 1.
components:
  c1: [0.7, 0.3]
  c2: [0.5, 0.2, 0.3]
  c3: [0.8, 0.2]
