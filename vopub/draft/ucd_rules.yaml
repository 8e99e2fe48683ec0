# How a UCD is suggested. The rules are model-written. All values are regular expressions, and the first rule that fits wins.
#
# A rule fits if its `kind` (number by default, text or any) and its `unit` do, `unless` is not in the description, and
# one of its clues is found:
#   label   the whole label, in any case
#   symbol  the whole label, in this case
#   head    words in the description before its first preposition or bracket
#   text    words anywhere in the description
# A rule with an empty `ucd` keeps the later ones from guessing.
# A column with no description is described by the words of its label. BAND and BANDS stand for what `bands` finds.

units:
  none: ''
  angle: '(10\*\*-?\d+|[\d.]+)?(deg|rad|arcmin|arcsec|mas)|log\(.*(arcmin|arcsec)\)'
  small-angle: '(10\*\*-?\d+|[\d.]+)?(arcsec|mas)'
  degrees: 'deg|rad'
  hours: 'h|min|s'
  motion: '(10\*\*-?\d+|[\d.]+)?(mas|arcsec|s)(/(yr|a|ha)|\.(yr|a)\*\*-1)'
  speed: '(log\()?[kc]?m(/s|\.s\*\*-1)\)?'
  magnitude: '(10\*\*-?\d+|[\d.]+)?[mcd]?mag'
  surface-brightness: 'mag[/.]arc(sec|min)\*\*-?2'
  time: '(log\()?(10\*\*-?\d+)?([kMG]?yr|a|d|h|min|[kmun]?s)\)?'
  long-time: '(log\()?(10\*\*\d+)?[kMG]?yr\)?'
  distance: '(log\()?([kMG]?pc|AU|lyr)\)?'
  length: '(log\()?([\d.]+)?([kMG]?pc|AU|[kc]?m|solRad|.*Rad.)\)?'
  wavelength: '(10\*\*-?\d+|[\d.]+)?([unpm]?m|Angstrom)'
  frequency: '(log\()?[kMGT]?Hz\)?'
  energy: '[kMGT]?eV|cm\*\*-1'
  temperature: '(log\()?(10\*\*\d+)?K\)?'
  mass: '(log\()?(10\*\*[+-]?\d+)?(solMass|.*Mass.|kg)\)?'
  mass-rate: '(log\()?(10\*\*[+-]?\d+)?solMass(/yr|\.yr\*\*-1)\)?'
  luminosity: '(log\()?(10\*\*[+-]?\d+)?(solLum|W|erg/s|erg\.s\*\*-1|W/Hz)\)?'
  flux-density: '(log\()?(10\*\*-?\d+)?[munk]?Jy(/beam)?\)?'
  flux: '.*(W|erg|J)\b.*m\*\*-?2.*|.*m\*\*-2.*(W|erg)\b.*'
  column-density: '(log\()?(10\*\*[+-]?\d+|[\d.e+]+)?c?m\*\*-2\)?'
  counts: '(ct|count|photon|ph)(/k?s|\.k?s\*\*-1)?'
  pixels: 'pix|pixel'
  any: '.*'

bands:
  em.opt.U: "U|u'?"
  em.opt.B: "B|BT|Bj|bj|g'?|BP|bp|b"
  em.opt.V: 'V|VT|Hp|v|[Vv]isual'
  em.opt.R: "R|Rc|r'?|RP|rp"
  em.opt.I: "I|Ic|[iz]'?|Z|y"
  em.opt: 'G|Kp|T|GRVS|Grvs|pg|[Pp]hotographic'
  em.IR.J: 'J|j|j_m'
  em.IR.H: 'H|h|h_m'
  em.IR.K: "K[sS']?|ks?|ks?_m"
  em.IR.3-4um: '[Ww]1|L|\[?3\.[46]\]?'
  em.IR.4-8um: '[Ww]2|\[?(4\.[56]|5\.8|8\.0)\]?'
  em.IR.8-15um: '[Ww]3|\[12\]'
  em.IR.15-30um: '[Ww]4|\[2[24]\]'
  em.UV.100-200nm: 'FUV|fuv'
  em.UV.200-300nm: 'NUV|nuv'
  em.X-ray: 'X|X-ray'
  em.radio: 'radio'
  em.gamma: 'gamma'

# Labels made from another, by the CDS conventions and by common habit. PARENT is that column's UCD.
# B_T and w_50 only look like that. So if the table has no such column, a description must have the rule's `text`.
derived:
  - {label: 'e_(.+)', ucd: stat.error;PARENT}
  - {label: '[Es]_(.+)', text: 'err|uncert|deviat|sigma|σ|rms|scatter|dispers|upper|confid', ucd: stat.error;PARENT}
  - {label: '(?i)(.+?)_over_error', ucd: stat.snr;PARENT}
  - {label: '(?i)(.+?)[_ .]?(?:err|error|errs|unc|uncertainty)[12]?', ucd: stat.error;PARENT}
  - {label: '(?i)(?:err|error|unc)[_ ](.+)', ucd: stat.error;PARENT}
  - {label: 'b_(?!v$|V$)(.+)', text: 'low|min|limit|bound|percentile', ucd: PARENT;stat.min}
  - {label: 'B_(?!v$|V$)(.+)', text: 'upp|high|max|limit|bound|percentile', ucd: PARENT;stat.max}
  - {label: '[lu]_.+', kind: text, ucd: meta.code.error}
  - {label: 'f_.+', kind: text, ucd: meta.code}
  - {label: 'n_.+', kind: text, ucd: meta.note}
  - {label: 'q_.+', kind: any, ucd: meta.code.qual}
  - {label: 'r_.+', kind: text, ucd: meta.ref}
  - {label: 'm_.+', kind: text, ucd: meta.code.multip}
  - {label: 'o_.+', ucd: meta.number}
  - {label: 'w_(.+)', text: 'weight', ucd: stat.weight}

rules:
  # Flags, notes and references
  - {kind: any, head: 'quality (flag|code|index|class|grade)|quality$', unit: none, ucd: meta.code.qual}
  - {kind: any, head: '(limit|uncertainty) (flag|character|symbol)s?', ucd: meta.code.error}
  - {kind: any, text: 'flag indicating the (availability|presence)|^(has|in) \w+', unit: none, ucd: meta.code.status}
  - {kind: any, head: 'member(ship)? (flag|status|code)', label: 'memb?(er)?', unit: none, unless: probab, ucd: meta.code.member}
  - {kind: any, head: '(multiplicity|binarity|duplicity|multiple|binary|double)[\w -]* (flag|code|index)|component (designation|letter|identifier)s?', label: 'comp', unit: none, ucd: meta.code.multip}
  - {kind: text, label: 'bibcode', head: 'bibcode|bibliographic code', ucd: meta.bib.bibcode}
  - {kind: text, label: 'aut(hors?)?', head: 'authors?', ucd: meta.bib.author}
  - {kind: any, symbol: 'r_.{2,}', label: 'refs?|reference', head: 'references?(?! (star|epoch|number of|position|point|frame))$|reference (code|number|key)', unit: none, unless: 'mag|colou?r|flux', ucd: meta.ref}
  - {kind: text, label: 'notes?|rem(arks?)?|com(m|ments?)?|text', head: 'notes?|remarks?|comments?', ucd: meta.note}
  - {kind: any, symbol: 'f_.+', head: 'flags?', unit: none, unless: 'flux|fraction', ucd: meta.code}
  - {kind: text, text: '(flag|code) (indicating|for|on)', unit: none, ucd: meta.code}
  - {kind: text, label: 'url|link', head: 'url', ucd: meta.ref.url}
  - {kind: text, label: 'doi', ucd: meta.ref.doi}
  - {kind: text, label: 'file(_?name)?', head: 'file ?name', ucd: meta.id;meta.file}

  # Statistics
  - {head: 'signal([- ]to[- ]|/)noise|s/n|snr', text: '^(\w+ ){0,2}signal to noise|(divided by|over) its (standard )?error', label: 's/n\d?|snr\d?|rplx', symbol: 'SN\d?', ucd: stat.snr}
  - {head: 'correlation|corr', unit: none, ucd: stat.correlation}
  - {head: 'variance', ucd: stat.variance}
  - {head: 'covariance', ucd: stat.covariance}
  - {head: 'chi-?(2|square[d]?)|χ\^?2', label: 'r?chi2\w*|chisq\w*', ucd: stat.fit.chi2}
  - {head: 'goodness', label: 'gof', ucd: stat.fit.goodness}
  - {label: 'ruwe', ucd: stat.error}
  - {text: 'degrees of freedom', label: 'n?dof', ucd: stat.fit.dof}
  - {text: '(error|uncertainty) ellipse', unit: small-angle, ucd: stat.error}
  - {head: 'errors?|uncertaint(y|ies)|precision|accuracy', unless: 'position angle', ucd: stat.error}
  - {head: 'standard deviation|scatter', ucd: stat.stdev}
  - {head: 'residuals?|o-c', ucd: stat.fit.residual}
  - {head: 'probability|prob', label: 'p_?memb?|prob\w*', ucd: stat.probability}
  - {head: 'likelihood', ucd: stat.likelihood}
  - {head: 'weight', unless: 'statistical|atomic', ucd: stat.weight}

  # Classes
  - {kind: text, label: 'sp(ec(tral)?)?[_ ]?t(ype)?\d?|sp|mk', head: 'spectral (type|class(ification)?)', ucd: src.spType}
  - {kind: any, head: 'luminosity class', ucd: src.class.luminosity}
  - {kind: any, label: 'mtype|morph', head: '(morphological|hubble) (type|class(ification)?|stage)|morphology', unit: none, ucd: src.morph.type}
  - {kind: text, label: 'var_?type', head: '(variability|variable|pulsation mode) (type|class)', text: 'type of variab\w+', ucd: meta.code;src.var}
  - {kind: any, text: 'star[/ -]galaxy|stellarity', label: 'class_star', unit: none, ucd: src.class.starGalaxy}
  - {kind: any, label: 'o?type|class|otype', head: 'class(ification)?|(object|source|target|galaxy) type', unit: none, unless: 'number|solution|point', ucd: src.class}

  # Identifiers and counts
  - {kind: any, label: 'healpix\w*|hpx\w*', text: 'healpix', unit: none, ucd: pos.healpix}
  - {label: 'recno|seq|row|index', head: '(record|sequential|sequence|running|row|serial) (\w+ )?(number|index)', unit: none, ucd: meta.record}
  - {text: '^(\w+ ){0,3}(number|count|no\.|nb) of(?! the\b)', label: 'n_?(obs|pts|stars|det|epochs?|meas)\w*|num_\w+', unit: none, unless: '(catalog\w*|identif\w*|running|HD|HIP|reference) number', ucd: meta.number}
  - {kind: any, text: 'cross-?(id\w*|match\w*)', head: '(other|alternat\w+) (name|designation|identifi\w+)s?', unit: none, unless: 'distance|separation|number of', ucd: meta.id.cross}
  - {kind: any, text: '(name|identification|identifier|designation)\b.*\bcat\. [IVXJB]+/\w+', unit: none, ucd: meta.id.cross}
  - {kind: text, label: 'cluster|system|galaxy_?host|parent', ucd: meta.id.parent}
  - {kind: any, label: 'field', head: 'field (name|number|designation|identif\w+)', unit: none, ucd: meta.id;obs.field}
  - {kind: text, label: 'filter|filt|band|passband', head: 'filter|passband', ucd: meta.id;instr.filter}
  - {kind: text, label: 'tel(escope)?', head: 'telescope', ucd: meta.id;instr.tel}
  - {kind: text, label: 'inst(r|rument)?', head: 'instrument|spectrograph', ucd: meta.id;instr}
  - {kind: text, label: 'el(em(ent)?)?|ion|species', head: 'element|ion|species', ucd: phys.atmol.element}
  - {kind: text, label: '(obs[_. ]?)?date([_. -]?obs)?|time(stamp)?', head: 'date|ut time|years?', ucd: time.epoch}
  - {kind: any, label: 'id|name|\w+[_ ]id|\w*(?-i:ID|Id)|(obj|src|source|star|spec|obs|\w*\d)id|\w+name|star|source|object|target|hip|hd|hr|sao|tyc[123]?|kic|tic|epic|koi|toi|ngc|ic|ugc|pgc|2mass|gaia\w*', head: 'identifiers?|identifications?|designations?|names?|id|(catalog(ue)?|star|source|object) number', unit: none, unless: 'ra\b|grid|valid|centroid', ucd: meta.id}

  # Astrometry
  - {label: 'pm_?ra\W?(cosdec?|_?[bj]?\d{4})?|mu_?(ra|alpha)\W?', text: 'proper motion,? (in|along) (right ascension|ra)', unit: motion none, ucd: pos.pm;pos.eq.ra}
  - {label: 'pm_?dec?(_?[bj]?\d{4})?|mu_?(dec?|delta)', text: 'proper motion,? (in|along) (declination|dec?)', unit: motion none, ucd: pos.pm;pos.eq.dec}
  - {head: 'position angle', symbol: 'PA|pa', unit: degrees none, ucd: pos.posAng}
  - {label: 'pm\w*', text: 'proper motions?', unit: motion, ucd: pos.pm}
  - {head: '(trigonometric|absolute stellar) parallax', unit: small-angle none, ucd: pos.parallax.trig}
  - {label: 'plx|parallax', head: 'parallax', unit: small-angle none, ucd: pos.parallax}
  - {label: 'sgl(on)?', head: 'super-? ?galactic longitude', unit: degrees none, ucd: pos.supergalactic.lon}
  - {label: 'sgb|sglat', head: 'super-? ?galactic latitude', unit: degrees none, ucd: pos.supergalactic.lat}
  - {kind: any, label: '_?glon|gal_?l(on)?', head: 'galactic longitude', ucd: pos.galactic.lon}
  - {kind: any, label: '_?glat|gal_?(b|lat)', head: 'galactic latitude', ucd: pos.galactic.lat}
  - {label: 'elon|ecl_?lon', head: 'ecliptic longitude', ucd: pos.ecliptic.lon}
  - {label: 'elat|ecl_?lat', head: 'ecliptic latitude', ucd: pos.ecliptic.lat}
  - {head: 'offset|(ascension|declination) difference|separation|angular distance|distance', label: 'sep|rho|_r|angdist', unit: angle, ucd: pos.angDistance}
  - {kind: any, label: '_?ra([hms]|deg|rad|hms|_?icrs|_?[bj]?\d{4})?', head: 'right ascension', unit: degrees hours none, ucd: pos.eq.ra}
  - {kind: any, label: '_?dec?([dms-]|deg|rad|dms|_?icrs|_?[bj]?\d{4})|dec', head: 'declination', unit: angle none, ucd: pos.eq.dec}
  - {label: 'x(pos|pix|_image)?', unit: pixels, ucd: pos.cartesian.x;instr.det}
  - {label: 'y(pos|pix|_image)?', unit: pixels, ucd: pos.cartesian.y;instr.det}
  - {label: 'x', unit: distance, ucd: pos.cartesian.x}
  - {label: 'y', unit: distance, ucd: pos.cartesian.y}
  - {label: 'z', unit: distance, ucd: pos.cartesian.z}
  - {head: 'distance modulus', label: '\(?m-M\)?[0ov]?|distmod', unit: magnitude none, ucd: phot.mag.distMod}
  - {head: 'galactocentric (distance|radius)', unit: distance, ucd: pos.distance;pos.galactocentric}
  - {label: 'dist(ance)?\w*', head: 'distance|dist', unit: distance none, ucd: pos.distance}

  # Orbits and shapes
  - {head: 'eccentricity', label: 'ecc', ucd: src.orbital.eccentricity}
  - {head: 'inclination|obliquity', label: 'incl?', unit: degrees none, ucd: src.orbital.inclination}
  - {text: '(argument|longitude) of (the )?peri\w+', unit: degrees, ucd: src.orbital.periastron}
  - {text: 'ascending node', unit: degrees, ucd: src.orbital.node}
  - {head: 'mean anomaly', ucd: src.orbital.meanAnomaly}
  - {head: 'ellipticity', ucd: src.ellipticity}
  - {head: 'axi(s|al) ratio', label: 'b/a|a/b', ucd: phys.size.axisRatio}
  - {head: 'impact parameter', ucd: src.impactParam}
  - {head: 'semi-? ?major axis', unit: angle, ucd: phys.angSize.smajAxis}
  - {head: 'semi-? ?minor axis', unit: angle, ucd: phys.angSize.sminAxis}
  - {head: 'seeing', ucd: instr.obsty.seeing}
  - {head: 'radius|diameter|size|(major|minor) axis|extent|fwhm', unit: angle, ucd: phys.angSize}
  - {head: 'semi-? ?major axis', unit: length, ucd: phys.size.smajAxis}
  - {head: 'radius', label: 'rad(ius)?', unit: length, ucd: phys.size.radius}
  - {head: 'diameter', unit: length, ucd: phys.size.diameter}

  # Velocities
  - {head: 'photometric redshift|photo-?z', label: 'z_?ph(ot)?|photo_?z', ucd: src.redshift.phot}
  - {head: 'redshift', label: 'z_?sp(ec)?', unit: none, ucd: src.redshift}
  - {head: 'dispersion', label: 'sigma\w*', unit: speed, ucd: phys.veloc.dispersion}
  - {head: 'rotation(al)? velocity|v ?sin ?i', label: 'v_?sin_?i|vrot', unit: speed none, ucd: phys.veloc.rotat}
  - {head: 'micro-? ?turbulen\w+', label: 'vt|vturb|vmic(ro)?', unit: speed, ucd: phys.veloc.microTurb}
  - {head: '(tangential|transverse) velocity', unit: speed, ucd: phys.veloc.transverse}
  - {head: 'width|fwhm', unit: speed, ucd: spect.line.width}
  - {text: 'cartesian|cylindrical', unit: speed, ucd: phys.veloc}
  - {head: '(heliocentric|systemic) (radial )?velocity', label: 'hrv|v_?hel(io)?', unit: speed none, ucd: spect.dopplerVeloc;pos.heliocentric}
  - {head: '(radial|line-of-sight|recession(al)?) velocity', label: 'rv|vrad|vr|cz|radvel', unit: speed none, ucd: spect.dopplerVeloc}
  - {text: 'velocity|speed', unit: speed, ucd: phys.veloc}

  # Photometry
  - {head: 'flux', unit: magnitude, unless: 'magnitude', ucd: ''}
  - {unit: surface-brightness, ucd: phot.mag.sb}
  - {label: 'e\(?[a-z]+[-_][a-z]+\)?|ebv', head: 'colou?r excess|reddening|E$', unit: magnitude none, unless: 'dereddened|corrected|free', ucd: phot.color.excess}
  - {symbol: 'A_?[VGKBJr0v]s?(mag)?', head: '(extinction|absorption)(?![- ](corrected|free))', unit: magnitude none, unless: 'corrected|optical depth', ucd: phys.absorption}
  - {head: 'bolometric correction', ucd: phot.mag.bc}
  - {head: 'amplitude', unit: magnitude, ucd: src.var.amplitude}
  - {head: 'absolute[\w -]* mag(nitude)?', symbol: '[UBVRIJHKGugriz]s?Mag|M_?[UBVRIJHKGv]', unit: magnitude none, unless: mass, ucd: phys.magAbs;BAND}
  - {head: 'bolometric magnitude', ucd: phot.mag.bol}
  - {head: 'magnitude difference', unit: magnitude, ucd: phot.mag;arith.diff}
  - {head: 'colou?r', label: '\(?[\w\[\].'']{1,5}-[\w\[\].'']{1,5}\)?[0o]?', unit: magnitude, ucd: phot.color;BANDS}
  - {label: '\(?(u|b|v|r|i|j|h|g|bp|w1|w2)[-_](b|v|r|i|j|h|ks?|g|z|rp|w2|w3)\)?0?', head: 'colou?r( index)?', unit: none, ucd: phot.color;BANDS}
  - {label: '\w*mag(_\w+)?|w\dmpro|[jhk]_m', head: 'mag(nitude)?s?', unit: none, ucd: phot.mag;BAND}
  - {unit: magnitude, unless: 'differ|offset|correction\b|zero|rms|index|excess|slope|range', ucd: phot.mag;BAND}
  - {unit: flux-density, unless: 'rms|noise', ucd: phot.flux.density;BAND}
  - {head: 'flux density', ucd: phot.flux.density;BAND}
  - {head: 'count ?rate|counts', unit: counts none, ucd: phot.count}
  - {head: 'flux', unless: 'ratio|excess|fraction', ucd: phot.flux;BAND}
  - {head: 'hardness ratio', ucd: phot.flux;arith.ratio}
  - {head: '(spectral|photon) index', ucd: spect.index}
  - {head: 'air ?mass', ucd: obs.airMass}
  - {head: 'polari[sz]ation', unless: 'angle', ucd: phys.polarization}

  # Spectra and atoms
  - {head: 'equivalent widths?', label: 'ew', ucd: spect.line.eqWidth}
  - {head: 'wavelength', label: 'lambda|wave(length)?|wl', unit: wavelength none, ucd: em.wl}
  - {head: 'frequency', label: 'freq|nu', unit: frequency, ucd: em.freq}
  - {label: 'log\(?gf\)?', text: 'oscillator strength', ucd: phys.atmol.oscStrength}
  - {head: 'excitation (potential|energy)', ucd: phys.energy;phys.atmol.excitation}
  - {head: 'energy', unit: energy, ucd: phys.energy}
  - {head: 'optical depth', ucd: phys.absorption.opticalDepth}
  - {head: 'column density', unit: column-density none, ucd: phys.columnDensity}
  - {head: 'dispersion measure', ucd: phys.dispMeasure}
  - {head: 'rotation measure', ucd: phys.polarization.rotMeasure}

  # Physics
  - {label: '\[?fe[/_]?h\]?', head: 'iron abundance', unless: 'relative to iron', ucd: phys.abund.Fe}
  - {label: '\[?m[/_]?h\]?', head: 'metallicity', ucd: phys.abund.Z}
  - {label: '\[\w+/\w+\]\w*|[a-z]{1,2}_fe|alpha_fe', head: 'abundances?', unit: none, ucd: phys.abund}
  - {label: '(log)?_?t_?eff\w*', head: 'effective temperature', unit: temperature none, ucd: phys.temperature.effective}
  - {head: 'electron temperature', ucd: phys.temperature.electron}
  - {head: 'temperature', unit: temperature energy, ucd: phys.temperature}
  - {label: 'log_?\(?g\)?(_\w+)?', text: 'surface gravity', ucd: phys.gravity}
  - {text: 'star[- ]formation rate', label: '(log)?_?sfr', unit: mass-rate none, unless: specific, ucd: phys.SFR}
  - {text: 'mass[- ]loss', unit: mass-rate, ucd: phys.mass.loss}
  - {head: 'mass[- ]to[- ]light', ucd: phys.composition.massLightRatio}
  - {head: 'mass ratio', ucd: phys.mass;arith.ratio}
  - {unit: mass, ucd: phys.mass}
  - {head: 'mass', unit: none, unless: 'fraction|function|number', ucd: phys.mass}
  - {unit: luminosity, ucd: phys.luminosity}
  - {head: 'luminosity', unless: 'function|ratio|distance', ucd: phys.luminosity}
  - {head: 'magnetic (field|moment)', ucd: phys.magField}
  - {head: 'albedo', ucd: phys.albedo}
  - {head: 'density', unless: 'surface|number|stellar|source', ucd: phys.density}

  # Time
  - {head: 'exposure( time)?|integration time|exptime', label: 'exp(time)?|texp', unit: time none, ucd: time.duration;obs.exposure}
  - {head: 'period', label: 'per|prot|porb', unit: time none, unless: 'derivative|ratio', ucd: time.period}
  - {head: 'age', label: '(log)?_?age', unit: long-time none, ucd: time.age}
  - {head: 'duration', unit: time, ucd: time.duration}
  - {head: 'phase', unit: none, ucd: time.phase}
  - {label: '[hb]?m?jd\W?\w*|\w+_[hb]?m?jd|epoch|ep-\d+|year|t0', head: 'epoch|(julian )?date|julian day|[hb]?m?jd|year', unit: time none, ucd: time.epoch}
  - {text: '^(\w+ )?time (of|at)', unit: time, ucd: time.epoch}
