# The data files are catalogue I/239 at the CDS. The UCDs are model-labelled.
format: 1
name: hipparcos
title: The Hipparcos Catalogue
description: >-
  Positions, parallaxes and proper motions of about 118,000 stars over the whole sky, which ESA's Hipparcos
  satellite measured from 1989 to 1993 with a typical precision of one milliarcsecond. The astrometry is in
  the ICRS at epoch J1991.25. Each entry also has photometry, and says what is known of the star's
  variability and companions.
creators: [European Space Agency]
year: 1997
bibcode: 1997ESASP1200.....E
reference_url: https://cdsarc.cds.unistra.fr/viz-bin/cat/I/239
subjects: [space-astrometry, trigonometric-parallax, proper-motions, stellar-photometry, binary-stars,
           variable-stars]
wavebands: [Optical]
facilities: [Hipparcos]

tables:
  - name: hip_main
    description: >-
      The main Hipparcos catalogue, with one row for each star or multiple system that was observed.
      The 263 entries without an astrometric solution have no ra, dec, parallax or proper motion.
    source: {file: hip_main.dat, format: fixed-width, records: 118218}
    key: [hip]
    astrometry: {frame: ICRS, epoch: J1991.25, ra: ra, dec: dec, parallax: parallax, pmra: pmra, pmdec: pmdec}
    columns:
      # Identity
      - {name: hip, label: HIP, bytes: 9-14, format: I6, ucd: meta.id;meta.main,
         description: Hipparcos (HIP) number of the star}
      - {name: catalogue, label: Catalog, bytes: 1, format: A1, ucd: meta.code,
         description: Catalogue that the entry belongs to,
         values: {H: Hipparcos}}
      - {name: proxy, label: Proxy, bytes: 16, format: A1, ucd: meta.code.multip,
         description: Flag for a neighbour within 10 arcsec,
         values: {
           H: another Hipparcos entry or component,
           T: "a Tycho entry only, which suggests a fault in one of the two catalogues"}}

      # Astrometry
      - {name: ra, label: RAdeg, bytes: 52-63, format: F12.8, unit: deg, ucd: pos.eq.ra;meta.main,
         description: Right ascension (ICRS) at epoch J1991.25}
      - {name: dec, label: DEdeg, bytes: 65-76, format: F12.8, unit: deg, ucd: pos.eq.dec;meta.main,
         description: Declination (ICRS) at epoch J1991.25}
      - {name: parallax, label: Plx, bytes: 80-86, format: F7.2, unit: mas, ucd: pos.parallax.trig,
         principal: true, description: Trigonometric parallax,
         note: Measurement error can make it negative.}
      - {name: pmra, label: pmRA, bytes: 88-95, format: F8.2, unit: mas/yr, ucd: pos.pm;pos.eq.ra,
         principal: true, description: "Proper motion in right ascension (ICRS), multiplied by cos(dec)"}
      - {name: pmdec, label: pmDE, bytes: 97-104, format: F8.2, unit: mas/yr, ucd: pos.pm;pos.eq.dec,
         principal: true, description: Proper motion in declination (ICRS)}
      - {name: ra_error, label: e_RAdeg, bytes: 106-111, format: F6.2, unit: mas, ucd: stat.error;pos.eq.ra,
         description: "Standard error of right ascension at J1991.25, multiplied by cos(dec)"}
      - {name: dec_error, label: e_DEdeg, bytes: 113-118, format: F6.2, unit: mas, ucd: stat.error;pos.eq.dec,
         description: Standard error of declination at J1991.25}
      - {name: parallax_error, label: e_Plx, bytes: 120-125, format: F6.2, unit: mas,
         ucd: stat.error;pos.parallax.trig, principal: true, description: Standard error of the parallax}
      - {name: pmra_error, label: e_pmRA, bytes: 127-132, format: F6.2, unit: mas/yr,
         ucd: stat.error;pos.pm;pos.eq.ra,
         description: "Standard error of the proper motion in right ascension, multiplied by cos(dec)"}
      - {name: pmdec_error, label: e_pmDE, bytes: 134-139, format: F6.2, unit: mas/yr,
         ucd: stat.error;pos.pm;pos.eq.dec, description: Standard error of the proper motion in declination}
      - {name: ra_dec_corr, label: "DE:RA", bytes: 141-145, format: F5.2, ucd: stat.correlation,
         range: [-1, 1], description: Correlation between the errors of right ascension and declination}
      - {name: ra_parallax_corr, label: "Plx:RA", bytes: 147-151, format: F5.2, ucd: stat.correlation,
         range: [-1, 1], description: Correlation between the errors of right ascension and parallax}
      - {name: dec_parallax_corr, label: "Plx:DE", bytes: 153-157, format: F5.2, ucd: stat.correlation,
         range: [-1, 1], description: Correlation between the errors of declination and parallax}
      - {name: ra_pmra_corr, label: "pmRA:RA", bytes: 159-163, format: F5.2, ucd: stat.correlation,
         range: [-1, 1],
         description: Correlation between the errors of right ascension and proper motion in right ascension}
      - {name: dec_pmra_corr, label: "pmRA:DE", bytes: 165-169, format: F5.2, ucd: stat.correlation,
         range: [-1, 1],
         description: Correlation between the errors of declination and proper motion in right ascension}
      - {name: parallax_pmra_corr, label: "pmRA:Plx", bytes: 171-175, format: F5.2, ucd: stat.correlation,
         range: [-1, 1],
         description: Correlation between the errors of parallax and proper motion in right ascension}
      - {name: ra_pmdec_corr, label: "pmDE:RA", bytes: 177-181, format: F5.2, ucd: stat.correlation,
         range: [-1, 1],
         description: Correlation between the errors of right ascension and proper motion in declination}
      - {name: dec_pmdec_corr, label: "pmDE:DE", bytes: 183-187, format: F5.2, ucd: stat.correlation,
         range: [-1, 1],
         description: Correlation between the errors of declination and proper motion in declination}
      - {name: parallax_pmdec_corr, label: "pmDE:Plx", bytes: 189-193, format: F5.2, ucd: stat.correlation,
         range: [-1, 1],
         description: Correlation between the errors of parallax and proper motion in declination}
      - {name: pmra_pmdec_corr, label: "pmDE:pmRA", bytes: 195-199, format: F5.2, ucd: stat.correlation,
         range: [-1, 1],
         description: "Correlation between the errors of proper motion in right ascension and proper motion
           in declination"}
      - {name: f1, label: F1, bytes: 201-203, format: I3, unit: 10**-2, ucd: stat.fit.param, range: [0, 100],
         description: Percentage of the observations that the astrometric fit rejected}
      - {name: f2, label: F2, bytes: 205-209, format: F5.2, ucd: stat.fit.goodness,
         description: Goodness of the astrometric fit; above 3 the fit is poor}
      - {name: astroref, label: AstroRef, bytes: 78, format: A1, ucd: meta.code.multip,
         description: Part of a double or multiple system that the astrometry describes,
         values: {
           "*": the photocentre,
           "+": the centre of mass,
           A: &component the component with that letter,
           B: *component, C: *component, D: *component, E: *component, G: *component, S: *component}}
      - {name: rahms, label: RAhms, bytes: 18-28, format: A11, ucd: pos.eq.ra,
         description: "Right ascension (ICRS, epoch J1991.25) as text in hours, minutes and seconds",
         note: "It is rounded, and is also given for entries without an astrometric solution."}
      - {name: dedms, label: DEdms, bytes: 30-40, format: A11, ucd: pos.eq.dec,
         description: "Declination (ICRS, epoch J1991.25) as text in degrees, arcminutes and arcseconds",
         note: "It is rounded, and is also given for entries without an astrometric solution."}

      # Johnson and Cousins photometry
      - {name: vmag, label: Vmag, bytes: 42-46, format: F5.2, unit: mag, ucd: phot.mag;em.opt.V,
         principal: true, description: Apparent magnitude in the Johnson V band}
      - {name: r_vmag, label: r_Vmag, bytes: 50, format: A1, ucd: meta.ref;phot.mag;em.opt.V,
         description: Origin of the V magnitude,
         values: {G: ground-based photometry, H: Hipparcos photometry, T: Tycho photometry}}
      - {name: b_v, label: B-V, bytes: 246-251, format: F6.3, unit: mag, ucd: phot.color;em.opt.B;em.opt.V,
         principal: true, description: Johnson B-V colour index}
      - {name: b_v_error, label: e_B-V, bytes: 253-257, format: F5.3, unit: mag,
         ucd: stat.error;phot.color;em.opt.B;em.opt.V, description: Standard error of the B-V colour index}
      - {name: r_b_v, label: r_B-V, bytes: 259, format: A1, ucd: meta.ref;phot.color;em.opt.B;em.opt.V,
         description: Origin of the B-V colour index,
         values: {G: ground-based photometry, T: Tycho photometry}}
      - {name: v_i, label: V-I, bytes: 261-264, format: F4.2, unit: mag, ucd: phot.color;em.opt.V;em.opt.I,
         description: Cousins V-I colour index}
      - {name: v_i_error, label: e_V-I, bytes: 266-269, format: F4.2, unit: mag,
         ucd: stat.error;phot.color;em.opt.V;em.opt.I, description: Standard error of the V-I colour index}
      - {name: r_v_i, label: r_V-I, bytes: 271, format: A1, ucd: meta.ref;phot.color;em.opt.V;em.opt.I,
         description: Origin of the V-I colour index,
         values: {
           A: measured in the Cousins system,
           B: &transformed transformed from other bands or photometric systems,
           C: *transformed, D: *transformed, E: *transformed, F: *transformed, G: *transformed,
           H: *transformed, I: *transformed, J: *transformed, K: *transformed,
           L: &satellite derived from the satellite's own photometry,
           M: *satellite, N: *satellite, O: *satellite, P: *satellite,
           Q: estimated for a long-period variable,
           R: &assumed adopted where no colour was known,
           S: *assumed, T: *assumed}}
      - {name: v_i_red, label: "(V-I)red", bytes: 431-434, format: F4.2, unit: mag,
         ucd: phot.color;em.opt.V;em.opt.I,
         description: V-I colour index that was assumed when the satellite's data were reduced}
      - {name: combmag, label: CombMag, bytes: 273, format: A1, ucd: meta.code.multip,
         description: "Flag for blended V, B-V and V-I photometry",
         values: {"*": the values are for the combined light of the components}}

      # Tycho photometry
      - {name: btmag, label: BTmag, bytes: 218-223, format: F6.3, unit: mag, ucd: phot.mag;em.opt.B,
         description: Mean magnitude in the Tycho BT band}
      - {name: btmag_error, label: e_BTmag, bytes: 225-229, format: F5.3, unit: mag,
         ucd: stat.error;phot.mag;em.opt.B, description: Standard error of the mean BT magnitude}
      - {name: vtmag, label: VTmag, bytes: 231-236, format: F6.3, unit: mag, ucd: phot.mag;em.opt.V,
         description: Mean magnitude in the Tycho VT band}
      - {name: vtmag_error, label: e_VTmag, bytes: 238-242, format: F5.3, unit: mag,
         ucd: stat.error;phot.mag;em.opt.V, description: Standard error of the mean VT magnitude}
      - {name: m_btmag, label: m_BTmag, bytes: 244, format: A1, ucd: meta.code.multip,
         description: Part of a double or multiple system that the BT and VT magnitudes describe,
         values: {
           "*": all components of the entry together,
           "-": a triple or quadruple system observed in one pointing,
           A: *component, B: *component, C: *component, D: *component, E: *component, S: *component}}

      # Hipparcos photometry
      - {name: hpmag, label: Hpmag, bytes: 275-281, format: F7.4, unit: mag, ucd: phot.mag;em.opt;stat.median,
         principal: true, description: "Median magnitude in the broad Hipparcos band, Hp"}
      - {name: hpmag_error, label: e_Hpmag, bytes: 283-288, format: F6.4, unit: mag,
         ucd: stat.error;phot.mag;em.opt, description: Standard error of the median Hp magnitude}
      - {name: hpscat, label: Hpscat, bytes: 290-294, format: F5.3, unit: mag,
         ucd: stat.stdev;phot.mag;em.opt, description: Scatter of the individual Hp magnitudes}
      - {name: o_hpmag, label: o_Hpmag, bytes: 296-298, format: I3, ucd: meta.number;obs,
         description: Number of observations behind the median Hp magnitude}
      - {name: m_hpmag, label: m_Hpmag, bytes: 300, format: A1, ucd: meta.code.multip,
         description: Part of a double or multiple system that the Hp magnitude describes,
         values: {
           "*": "a double system as a whole, corrected for attenuation",
           "-": "a multiple system as a whole, not corrected for attenuation",
           A: *component, B: *component, C: *component, D: *component, E: *component, S: *component}}

      # Variability
      - {name: varflag, label: VarFlag, bytes: 48, format: I1, ucd: meta.code;src.var,
         description: Rough amplitude of the star's variability,
         values: {1: under 0.06 mag, 2: 0.06 to 0.6 mag, 3: over 0.6 mag}}
      - {name: hpmax, label: Hpmax, bytes: 302-306, format: F5.2, unit: mag,
         ucd: phot.mag;em.opt;stat.percentile,
         description: Hp magnitude at maximum light (5th percentile of the observations)}
      - {name: hpmin, label: HPmin, bytes: 308-312, format: F5.2, unit: mag,
         ucd: phot.mag;em.opt;stat.percentile,
         description: Hp magnitude at minimum light (95th percentile of the observations)}
      - {name: period, label: Period, bytes: 314-320, format: F7.2, unit: d, ucd: time.period;src.var,
         description: Period of the star's variability}
      - {name: hvartype, label: HvarType, bytes: 322, format: A1, ucd: meta.code.class;src.var,
         description: Kind of variability that Hipparcos found,
         note: Null if the star could be classed neither as variable nor as constant.,
         values: {
           C: constant,
           D: variation caused by duplicity,
           M: "possible microvariable, under 0.03 mag",
           P: periodic,
           R: the variability analysis revised V-I,
           U: variable but unsolved}}
      - {name: morevar, label: moreVar, bytes: 324, format: A1, ucd: meta.code;src.var,
         description: Table of the Variability Annex that says more of the star,
         values: {1: periodic variables, 2: unsolved variables}}
      - {name: morephoto, label: morePhoto, bytes: 326, format: A1, ucd: meta.code;src.var,
         description: Part of the printed atlas that shows the star's light curve,
         values: {
           A: folded light curves,
           B: light curves with AAVSO observations,
           C: other unfolded light curves}}

      # Double and multiple systems
      - {name: ccdm, label: CCDM, bytes: 328-337, format: A10, ucd: meta.id.parent,
         description: "Identifier of the system in the Catalogue of Components of Double and Multiple Stars
           (CCDM)"}
      - {name: n_ccdm, label: n_CCDM, bytes: 339, format: A1, ucd: meta.code.multip,
         description: When the system became known as double or multiple,
         values: {
           H: discovered by Hipparcos,
           I: already listed in the Hipparcos Input Catalogue,
           M: found by other means after the Input Catalogue}}
      - {name: nsys, label: Nsys, bytes: 341-342, format: I2, ucd: meta.number,
         description: Number of Hipparcos entries that share this CCDM identifier}
      - {name: ncomp, label: Ncomp, bytes: 344-345, format: I2, ucd: meta.number,
         description: Number of stellar components that this entry covers}
      - {name: multflag, label: MultFlag, bytes: 347, format: A1, ucd: meta.code.multip,
         description: Kind of solution given in the Double and Multiple Systems Annex,
         values: {
           C: resolved components,
           G: acceleration or higher terms,
           O: orbit,
           V: motion induced by variability,
           X: "stochastic, probably a short-period astrometric binary"}}
      - {name: source, label: Source, bytes: 349, format: A1, ucd: meta.code,
         description: Origin of the astrometry of an entry with resolved components,
         values: {
           P: primary of a system observed in two or three pointings,
           F: "companion in such a system, sharing its parallax and proper motion",
           L: "companion in such a system, sharing only its parallax",
           I: "companion in such a system, solved independently",
           S: merged as for a single star}}
      - {name: qual, label: Qual, bytes: 351, format: A1, ucd: meta.code.qual,
         description: Quality of the double or multiple star solution,
         values: {A: good, B: fair, C: poor, D: uncertain, S: only suspected not to be single}}
      - {name: m_hip, label: m_HIP, bytes: 353-354, format: A2, ucd: meta.id.part,
         description: "Letters of the two components that theta, rho and dhp compare"}
      - {name: theta, label: theta, bytes: 356-358, format: I3, unit: deg, ucd: pos.posAng, range: [0, 360],
         description: "Position angle of the second component from the first, measured from north through
           east"}
      - {name: rho, label: rho, bytes: 360-366, format: F7.3, unit: arcsec, ucd: pos.angDistance,
         description: Angular separation of the two components}
      - {name: rho_error, label: e_rho, bytes: 368-372, format: F5.3, unit: arcsec,
         ucd: stat.error;pos.angDistance,
         description: Standard error of the separation of the two components}
      - {name: dhp, label: dHp, bytes: 374-378, format: F5.2, unit: mag, ucd: phot.mag;em.opt;arith.diff,
         description: Difference in Hp magnitude between the two components}
      - {name: dhp_error, label: e_dHp, bytes: 380-383, format: F4.2, unit: mag,
         ucd: stat.error;phot.mag;em.opt;arith.diff,
         description: Standard error of the components' difference in Hp magnitude}

      # Spectral type, other names and notes
      - {name: sptype, label: SpType, bytes: 436-447, format: A12, ucd: src.spType, principal: true,
         description: "Spectral type, compiled from the literature"}
      - {name: r_sptype, label: r_SpType, bytes: 449, format: A1, ucd: meta.ref;src.spType,
         description: Origin of the spectral type,
         values: {
           1: Michigan catalogue volume 1 (1975),
           2: Michigan catalogue volume 2 (1978),
           3: Michigan catalogue volume 3 (1982),
           4: Michigan catalogue volume 4 (1988),
           G: revised after the Hipparcos Input Catalogue,
           K: "General Catalogue of Variable Stars, 4th edition",
           S: SIMBAD,
           X: other sources}}
      - {name: hd, label: HD, bytes: 391-396, format: I6, ucd: meta.id.cross, range: [1, 359083],
         description: Number in the Henry Draper Catalogue (HD) or its extensions}
      - {name: bd, label: BD, bytes: 398-407, format: A10, ucd: meta.id.cross,
         description: "Identifier in the Bonner Durchmusterung (BD), as B with zone and number"}
      - {name: cod, label: CoD, bytes: 409-418, format: A10, ucd: meta.id.cross,
         description: "Identifier in the Cordoba Durchmusterung (CoD), as C with zone and number"}
      - {name: cpd, label: CPD, bytes: 420-429, format: A10, ucd: meta.id.cross,
         description: "Identifier in the Cape Photographic Durchmusterung (CPD), as P with zone and number"}
      - {name: survey, label: Survey, bytes: 385, format: A1, ucd: meta.code.member,
         description: "Flag for the survey, the magnitude-limited sample of bright stars",
         values: {S: a survey star}}
      - {name: chart, label: Chart, bytes: 387, format: A1, ucd: meta.code,
         description: Origin of the star's printed identification chart,
         values: {D: Digitized Sky Survey, G: Guide Star Catalog}}
      - {name: hip_repeat, label: "---", bytes: 211-216, format: I6, ucd: meta.id,
         description: "Hipparcos (HIP) number again, as the printed catalogue repeats it on the facing page"}
      - {name: notes, label: Notes, bytes: 389, format: A1, ucd: meta.code,
         description: Kinds of note that the catalogue has on this entry,
         values: {
           D: multiplicity,
           G: general,
           P: photometry,
           W: multiplicity and photometry,
           X: multiplicity and general,
           Y: general and photometry,
           Z: all three}}

examples:
  - title: The ten brightest stars
    query: |
      SELECT TOP 10 hip, ra, dec, parallax, vmag
      FROM hipparcos.hip_main
      ORDER BY vmag
    expect: {rows: 10, first: {hip: 32349, ra: 101.28854105, dec: -16.71314306, vmag: -1.44}}

  - title: The ten nearest stars
    description: A parallax of p mas puts a star at 1000/p parsecs.
    query: |
      SELECT TOP 10 hip, ra, dec, parallax, 1000 / parallax AS distance_pc, vmag
      FROM hipparcos.hip_main
      WHERE parallax > 100
      ORDER BY parallax DESC, hip
    expect: {rows: 10, first: {hip: 70890, parallax: 772.33, distance_pc: 1.295}}

  - title: Stars within one degree of the Pleiades
    query: |
      SELECT hip, ra, dec, parallax, pmra, pmdec, vmag
      FROM hipparcos.hip_main
      WHERE 1 = CONTAINS(POINT('ICRS', ra, dec), CIRCLE('ICRS', 56.75, 24.12, 1))
      ORDER BY vmag
    expect: {rows: 26, first: {hip: 17702, vmag: 2.85}}

  - title: The stars that cross the sky fastest
    query: |
      SELECT TOP 5 hip, SQRT(pmra * pmra + pmdec * pmdec) AS pm
      FROM hipparcos.hip_main
      WHERE pmra IS NOT NULL
      ORDER BY pm DESC
    expect: {rows: 5, first: {hip: 87937, pm: 10357.7}}

  - title: A colour-magnitude diagram of the stars within 25 parsecs
    description: Plot abs_mag against b_v. Only parallaxes better than 5 per cent are used.
    query: |
      SELECT hip, b_v, vmag + 5 * LOG10(parallax) - 10 AS abs_mag
      FROM hipparcos.hip_main
      WHERE parallax > 40 AND parallax_error < 0.05 * parallax
      ORDER BY hip
    expect: {rows: 1235, first: {hip: 169, abs_mag: 8.238}}
