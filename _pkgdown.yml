destination: build/site

template:
  bootstrap: 5

articles:
  - title: Guides
    navbar: ~
    contents: [gochoice, models, custom, surveys, answers, bayes, draws, optimum, migrating, utilities]

reference:
  - title: Declare data
    contents: [choice_data, survey_data, survey_summary, sample_alternatives, trips]
  - title: State a model by formula, and fit it
    contents:
      [estimate, choice_model, random_coefficient, random_scale, choice_based, kernel_mdcev, stated-models]
  - title: State any model as a function
    contents: [custom_model, outcomes, choice_nest, outcome_ranking, outcome_mdcev, latent_classes, per_task]
  - title: Choose how it is estimated
    contents: [draws, draws_two_level, estimator_bayes, estimator_macml, choice_control, clusters]
  - title: Read a fit
    contents: [summary.gochoice, gochoice-methods, bayes-methods, vcov.gochoice, loglik]
  - title: Check a fit
    contents: [diagnose, simulation_error, profile.gochoice, search_optima, compare_methods, iteration_history]
  - title: Compare and validate models
    contents:
      [anova.gochoice, AIC.gochoice, person_waic, ben_akiva_swait, compare_classes, holdout, cross_validate, bootstrap]
  - title: Predict
    contents: [predict.gochoice, posteriors, simulate.gochoice, demand, scenario, market_shares, calibrate]
  - title: Turn estimates into answers
    contents: [wtp, part_worths, tastes, elasticities, welfare_change, logsum, delta_method, intervals]
  - title: Make figures, tables and reports
    contents: [plot.gochoice, plot.gochoice_bayes, fit_table, write_report]
  - title: Use other packages on a fit
    contents: [tidiers, ecosystem, model-frames]
  - title: Run a script written for Apollo
    contents: [estimate_apollo]
  - title: Run a script written for mixl
    contents: [specify_model, utility_language, estimate.gochoice_spec, probabilities, mixl-results, mixl-helpers]
  - title: Run a script written for mlogit
    contents:
      [mlogit, mlogit-methods, predict.gochoice_mlogit, vcov.gochoice_mlogit, mlogit-tests, rpar, cor.mlogit,
       preds, gaze, mlogit.optim, dfidx, idx, unfold_idx, dfidx-methods, dfidx-frame, mlogit.data, mFormula]
